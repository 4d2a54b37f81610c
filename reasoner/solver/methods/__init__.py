"""Ways to solve or to read a problem. Which to use when is the business of `strategy`."""
