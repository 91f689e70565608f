from threadpoolctl import threadpool_limits

import bftcore  # noqa: F401  (loads the BLAS libraries that are limited below)

# The matrices are small, and a second thread would only take a core from the browser.
threadpool_limits(1)
