from stordsl.data.tables.reference import split_reference as split_reference
