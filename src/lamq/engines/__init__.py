"""Internal: dense and sparse evaluation of flat circuits."""
