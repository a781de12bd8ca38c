# Rscript quantreg.R data.bin rows columns entries tau method
# The file holds doubles: y, and then X by columns, or for a sparse X its entries, their columns and
# where each row starts. Prints the CPU seconds of one fit or of 200 replicates, and the fit's loss.
suppressMessages(library(quantreg))
args <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(args[2])
columns <- as.integer(args[3])
entries <- as.integer(args[4])
tau <- as.numeric(args[5])
method <- args[6]
input <- file(args[1], "rb")
take <- function(count) readBin(input, "double", count)
y <- take(rows)
if (method == "sfn") {
  x <- new("matrix.csr", ra = take(entries), ja = as.integer(take(entries)) + 1L,
           ia = as.integer(take(rows + 1)) + 1L, dimension = c(rows, columns))
} else {
  x <- matrix(take(rows * columns), rows)
}
close(input)

set.seed(1)  # "pfn" draws a sample
fit <- function() {
  if (method == "sfn") return(rq.fit.sfn(x, y, tau, control = list(tmpmax = 100 * columns))$coefficients)
  beta <- rq.fit(x, y, tau, method = if (method == "pwxy") "pfn" else method)$coefficients
  if (method == "pwxy") boot.rq.pwxy(x, y, tau, beta, R = 200)
  beta
}
# A short fit is repeated, so that R's loading and compiling of the code is not counted.
times <- c()
while (sum(times) < 1 && length(times) < 7) {
  times <- c(times, sum(system.time(beta <- suppressWarnings(fit()))[1:2]))
}
r <- y - as.vector(as.matrix(x %*% beta))
cat(sprintf("seconds %.17g loss %.17g\n", median(times), sum(r * (tau - (r < 0)))))
