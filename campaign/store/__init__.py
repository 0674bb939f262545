"""The results of a campaign, as Parquet files in a folder."""
