"""The dashboard: state → scenario → worker thread → steps → plots. It holds no mathematics."""
