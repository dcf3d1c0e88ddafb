"""What a study's decisions say, in the sentences that head the report and the terminal."""
