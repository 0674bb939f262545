"""SQL views over a store. Their definitions are the files in `sql`."""
