# Writes pam.json: simulated shortlists, and the medoids that cluster::pam finds on their Gower distances.
# Run in this folder: Rscript pam.R
library(cluster)
set.seed(1)
cases <- lapply(list(c(30, 1), c(40, 3), c(60, 5), c(150, 5), c(200, 8), c(120, 12)), function(size) {
  n <- size[1]
  recipes <- data.frame(
    a = round(runif(n), 4), b = round(rexp(n, 0.01), 2), c = sample(c(2, 4, 8), n, TRUE),
    kind = factor(sample(c("x", "y", "z"), n, TRUE))
  )
  found <- pam(daisy(recipes, metric = "gower"), size[2], diss = TRUE)
  list(recipes = recipes, k = size[2], medoids = I(sort(found$id.med) - 1), cost = unname(found$objective["swap"]))
})
jsonlite::write_json(cases, "pam.json", auto_unbox = TRUE, digits = NA, dataframe = "columns")
