"""One file for each executable: parameters and messages in, one stage, messages out."""
