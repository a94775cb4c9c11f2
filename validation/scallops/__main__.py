"""python -m validation.scallops DATA"""

from validation import data_folder
from validation.scallops.comparison import chosen_settings, compare

with data_folder() as folder:
    settings = chosen_settings(folder)
    fit, table = compare(folder, *settings)
    print(*settings, fit, table.round(3).to_string(), sep="\n\n")
