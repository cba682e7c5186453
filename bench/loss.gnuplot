# Draws loss.csv as loss.png, both in the current folder.
set terminal pngcairo size 900,520 font "sans,11"
set output "loss.png"
set datafile separator ","
set title "Bursts lost in emulated white noise (time, phase and carrier unknown)"
set xlabel "Eb/N0 in dB, with the whole burst's energy"
set ylabel "Share of bursts lost"
set logscale y
set xrange [-1:14]
set yrange [1e-3:1]
set xtics 1
set ytics ("100%%" 1, "10%%" 0.1, "1%%" 0.01, "0.1%%" 0.001)
set grid
set key at 4.2,0.008 left top Left reverse
rows(curve) = sprintf("< grep '^%s,' loss.csv", curve)
plot rows("limit") using 2:3 with lines dashtype 2 lw 2 lc rgb "#555555" title "Limit for wide's code size", \
     rows("wide") using 2:3 with linespoints lw 2 pt 7 lc rgb "#0072b2" title "Talkaround wide", \
     rows("narrow") using 2:3 with linespoints lw 1 pt 6 lc rgb "#009e73" title "Talkaround narrow", \
     rows("flexframe") using 2:3 with linespoints lw 2 pt 5 lc rgb "#d55e00" title "liquid-dsp flexframe"
