# Rscript quantreg.R data.bin rows columns tau method
# The file holds X by columns and then y. Prints the seconds of one fit, and its loss.
suppressMessages(library(quantreg))
args <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(args[2])
columns <- as.integer(args[3])
tau <- as.numeric(args[4])
input <- file(args[1], "rb")
x <- matrix(readBin(input, "double", rows * columns), rows)
y <- readBin(input, "double", rows)
close(input)

set.seed(1)  # "pfn" draws a sample
fit <- function() suppressWarnings(rq.fit(x, y, tau, method = args[5]))$coefficients
# A short fit is repeated, so that R's loading and compiling of the code is not counted.
times <- c()
while (sum(times) < 1 && length(times) < 7) {
  start <- Sys.time()
  beta <- fit()
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
r <- y - x %*% beta
cat(sprintf("seconds %.17g loss %.17g\n", median(times), sum(r * (tau - (r < 0)))))
