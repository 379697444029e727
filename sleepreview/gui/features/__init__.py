"""One module a feature, each with `install(host)`. They are found automatically."""
