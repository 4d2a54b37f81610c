# This file has the module beside it compiled.
