# Draws the bursts engine's rows of field.csv as policies.png, both in the current folder.
set terminal pngcairo size 800,480 font "sans,11"
set output "policies.png"
set datafile separator ","
set title "Relay policies on emulated field networks, wide, as bursts"
set xlabel "Bursts a frame"
set ylabel "Whole, %"
set xrange [0:13]
set yrange [0:105]
set grid
set key bottom right maxrows 7
policies = "off flood fewest-hops most-served cooperative"
colours = "#555555 #d55e00 #0072b2 #56b4e9 #009e73"
rows(fading, policy) = sprintf("< grep '^wide,%s,%s,bursts,' field.csv", fading, policy)
plot for [n=1:5] rows("none", word(policies, n)) using 9:5:10:6 \
       with xyerrorbars pt 7 ps 1.4 lc rgb word(colours, n) title word(policies, n), \
     for [n=1:5] rows("rayleigh", word(policies, n)) using 9:5:10:6 \
       with xyerrorbars pt 6 ps 1.4 lc rgb word(colours, n) notitle, \
     NaN with points pt 6 ps 1.4 lc rgb "black" title "hollow: with fading"
