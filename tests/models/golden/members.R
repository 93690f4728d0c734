# Writes members.json: simulated problems, and the member that glmnet's paths give for each row of uniforms.
#   Rscript tests/models/golden/members.R > tests/models/golden/members.json
suppressMessages({library(glmnet); library(jsonlite)})
glmnet.control(fdev = 0, devmax = 1, pmin = 1e-12, epsnr = 1e-12, mxitnr = 1000, mxit = 1000)
set.seed(1)

simulate <- function(runs, factors, family) {
  base <- matrix(round(runif(runs * factors, -0.5, 1.5), 2), runs)
  x <- round(unname(cbind(model.matrix(~ .^2, data.frame(base))[, -1], base^2)), 4)
  truth <- 2 * base[, 1] - 1.5 * base[, 2] * base[, 3] - base[, 3]^2
  y <- if (family == "gaussian") round(50 + 10 * truth + rnorm(runs, sd = 4), 2) else rbinom(runs, 1, plogis(truth))
  list(family = family, x = x, y = y, uniforms = matrix(round(runif(6 * runs, 0.001, 0.999), 3), 6))
}

# Every (alpha, lambda, gamma) of one member, with its size and its validation loss.
candidates <- function(problem, u, relax) {
  x <- problem$x; y <- problem$y
  v <- log(1 - u) / mean(log(1 - u))
  found <- NULL
  for (alpha in c(1, 0.5)) {
    fit <- do.call(glmnet, list(x, y, family = problem$family, weights = -log(u), alpha = alpha, nlambda = 500,
                                thresh = 1e-20, maxit = 1e8, relax = relax))
    for (gamma in if (relax) c(1, 0.6, 0.2) else 1) {
      b <- as.matrix(if (relax) coef(fit, gamma = gamma) else coef(fit))
      eta <- cbind(1, x) %*% b
      chance <- pmin(pmax(plogis((2 * y - 1) * eta), 1e-8), 1 - 1e-8)
      loss <- colSums(v * if (problem$family == "gaussian") (y - eta)^2 else -2 * log(chance))
      rows <- cbind(alpha, gamma, size = fit$df + 1, loss, t(b))
      found <- rbind(found, if (gamma == 1) rows else rows[-1, ])
    }
  }
  list(table = found, effective = min(length(y), max(2, sum(v)^2 / sum(v^2))))
}

choose <- function(problem, found, objective, relaxed) {
  table <- found$table[relaxed | found$table[, "gamma"] == 1, ]
  if (objective != "wSSE") table <- table[table[, "size"] - 1 < found$effective, ]
  price <- c(wSSE = 0, wAIC = 2, wBIC = log(found$effective))[[objective]]
  fit <- if (problem$family == "gaussian") length(problem$y) * log(table[, "loss"]) else table[, "loss"]
  table[which.min(fit + price * table[, "size"]), ]
}

# A refit has no unique answer on more columns than runs, nor a finite one when classes separate.
solve_problem <- function(problem) {
  wide <- ncol(problem$x) > nrow(problem$x)
  relax <- !(wide && problem$family == "binomial")
  found <- apply(problem$uniforms, 1, function(u) candidates(problem, u, relax))
  for (objective in c("wAIC", "wBIC", "wSSE")) for (relaxed in c(FALSE, TRUE)) {
    if (relaxed && (!relax || (wide && objective == "wSSE"))) next
    best <- t(sapply(found, function(one) choose(problem, one, objective, relaxed)))
    problem$cases <- c(problem$cases, list(list(
      objective = objective, relaxed = relaxed, alphas = best[, "alpha"], sizes = best[, "size"],
      losses = best[, "loss"], coefficients = unname(best[, -(1:4)]))))
  }
  problem
}

problems <- list(gaussian_wide = simulate(18, 5, "gaussian"), gaussian_tall = simulate(30, 3, "gaussian"),
                 binomial_wide = simulate(24, 6, "binomial"), binomial_tall = simulate(90, 3, "binomial"))
cat(toJSON(lapply(problems, solve_problem), digits = I(9), auto_unbox = TRUE), "\n", sep = "")
