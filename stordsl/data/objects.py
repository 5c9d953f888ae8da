from stordsl.data.values.objects import is_pandas as is_pandas
