"""The errors gofcore raises. Each message names the cause and the remedy."""


class InputError(ValueError):
    """Data or an option that cannot be used. The base of every gofcore error."""


class MissingValuesError(InputError):
    """A series has gaps. Closing one changes the lags, so it is never done unasked."""


class FitError(InputError):
    """A family or a model cannot be fitted to this series."""


class ReadError(InputError):
    """A file cannot be read as one series, or could be read in more than one way."""
