from stordsl.data.tables.containers import split_reference as split_reference
