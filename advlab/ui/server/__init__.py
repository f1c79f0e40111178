"""Start-up, routes, middleware, and visits without a browser."""
