# For drive-tests: a line against log distance, and ordinary kriging of what it leaves, with an
# exponential variogram that gstat fits and as many neighbours as Talkaround takes.
suppressMessages(library(gstat))
arguments <- commandArgs(trailingOnly = TRUE)
known <- read.csv(arguments[1])
held <- read.csv(arguments[2])
truth <- held$level - as.numeric(arguments[3])

in_metres <- function(rows) {
  data.frame(x = rows$longitude_deg * 111195 * cospi(known$latitude_deg[1] / 180), y = rows$latitude_deg * 111195)
}

line <- lm(margin_db ~ log(distance_m), known)
# Two readings at one position would make its matrix singular.
left <- aggregate(left ~ x + y, cbind(in_metres(known), left = residuals(line)), mean)
model <- fit.variogram(variogram(left ~ 1, ~ x + y, left, cutoff = 500, width = 15), vgm(30, "Exp", 100, 20))
kriged <- krige(left ~ 1, ~ x + y, left, in_metres(held), model, nmax = 56, debug.level = 0)

line_error <- truth - predict(line, held)
write.table(cbind(line_error, line_error - kriged$var1.pred, truth - held$margin_db, held$sigma_db),
            row.names = FALSE, col.names = FALSE)
