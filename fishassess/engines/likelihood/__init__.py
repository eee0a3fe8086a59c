"""Maximum-likelihood fitting to abundance indices, shared by the engines that predict them from parameters."""
