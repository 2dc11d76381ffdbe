"""What forecasters call their columns. In each list, the earlier name wins."""

import re
from collections.abc import Iterable, Sequence


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


OBSERVED = _names(
    "observed observation observations obs actual actuals outcome outturn truth true realized "
    "realised realization realisation measured measurement oracle verification verif y return "
    "returns ret pnl pl loss losses target"
)
NOT_AN_OUTCOME = _names(
    "forecast predicted prediction pred fcst fc hat mean median sd std sigma lower upper var es "
    "pit expected flag count"
)
PIT = _names("pit pits")
LEVEL = _names(
    "quantile_level quantile output_type_id tau percentile level probability prob q alpha"
)
MEMBER = _names(
    "sample_id sample member ensemble_member ens_member ensemble ens draw realization number "
    "scenario path simulation sim rep parameter output_type_id"
)
MEMBER_STEM = _names("member mem m ensemble ens e sample draw sim path scenario forecast fcst fc p")
VALUE = _names("predicted prediction value forecast fcst fc pred yhat estimate var")
SHAPE = _names("skew skewness shape df dof nu xi kurtosis")
ROW_TYPE = _names("output_type type")
CONTROL_MEMBER = _names("control ctrl ctr cntrl cntrlfc cf")
ORIGIN = _names(
    "origin reference ref init initial initialization initialisation issue issued cutoff base run "
    "vintage made published publication created time0 forecast idate"
)
TARGET = _names("target valid end verification vdate")
COORDINATE = _names("latitude lat longitude lon long")
COUNTER = _names("date time t period index year day week month quarter step case id row")
HORIZON = _names("horizon lead leadtime ahead fhour fhr h step steps")
SERIES = _names(
    "model method forecaster team location station site gauge region country state city zone place "
    "target variable series unique_id item_id ticker asset symbol portfolio desk age_group"
)
NOT_A_MEMBER = _names(
    "latitude lat longitude lon long elevation altitude height year month day hour id index "
    "unnamed mean median sd std spread variance min max"
)


def words(name: str) -> list[str]:
    """Both "targetEndDate" and "Target end.date" give target, end, date."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name.replace("&", ""))
    return re.findall(r"[^\W_]+", spaced.lower())


def named(columns: Iterable[str], names: Sequence[str], *, in_part: bool = True) -> list[str]:
    """The columns with one of the names, then those with one among their words.

    A single letter counts only as a whole name.
    """
    spelled = {column: "_".join(words(column)) for column in columns}
    whole = [column for name in names for column, own in spelled.items() if own == name]
    partial = [
        column
        for name in names
        for column, own in spelled.items()
        if in_part and len(name) > 1 and f"_{name}_" in f"_{own}_"
    ]
    return list(dict.fromkeys(whole + partial))


def listed(columns: Sequence[str], most: int = 6) -> str:
    quoted = [f"“{column[:40]}”" for column in columns]
    if len(quoted) > most:
        return f"{', '.join(quoted[:2])}, … {quoted[-1]} ({len(quoted)} columns)"
    return ", ".join(quoted)
