from stordsl.data.tables.stamps import Stamps as Stamps
from stordsl.data.tables.stamps import read_stamps as read_stamps
