"""Running the modelled process, beside the number that its derived cost gives."""
