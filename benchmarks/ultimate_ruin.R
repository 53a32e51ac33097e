# Ultimate ruin for Lomax(3,2) claims at a loading of 0.1, by Beekman's formula in actuar.
# Prints the least CPU time of five runs, then the probabilities at u = 0..100.
suppressMessages(library(actuar))
step <- 0.01

ruin <- function() {
  # The ladder heights are Lomax(2,2). Rounding them to the nearest point centres the error.
  heights <- discretize(ppareto(x, 2, 2), from = 0, to = 100 + step, step = step,
                        method = "rounding")
  total <- suppressWarnings(aggregateDist("recursive", model.freq = "geometric",
                                          model.sev = heights, prob = 0.1 / 1.1,
                                          x.scale = step, maxit = 100 / step + 1))
  1 - total(0:100 + step / 2)
}

seconds <- min(replicate(5, sum(system.time(ruin())[1:2])))
cat(seconds, format(ruin(), digits = 15), "\n")
