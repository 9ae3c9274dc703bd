"""Why a reception failed, in plain words."""
