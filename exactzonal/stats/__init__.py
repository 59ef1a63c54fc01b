class ExpansionWarning(UserWarning):
    pass
