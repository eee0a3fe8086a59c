"""What engines offer a closed loop: simulated indices, and assessments repeated on simulated data."""
