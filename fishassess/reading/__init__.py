"""From bytes on disk to plain values, remembering where each was written."""
