"""What can be counted, measured and predicted of a network in memory."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach(__name__, ["measures", "plots", "theory"])
