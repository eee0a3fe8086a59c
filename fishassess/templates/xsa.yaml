# A fishassess stock file for the `xsa` engine. The numbers are ILLUSTRATIVE: put in your own, and then
# remove `provenance`. Run `fishassess check` on the file to see how it is read, and `fishassess fit` to fit it.
format: 1
name: My stock
provenance: illustrative
units: {catch: t, weight: kg, numbers: thousands}

# If you have Lowestoft VPA files, `fishassess import lowestoft` writes all this for you.
# The last age is the plus group. The table can be a file: catch_at_age: {file: catch_at_age.csv}
catch_at_age:
  ages: [1, 6]
  values:
    2006: [1287, 4496, 5537, 3039, 1668, 1509]
    2007: [1400, 6550, 8433, 4989, 2738, 2862]
    2008: [2566, 6298, 10537, 6395, 3783, 4246]
    2009: [2894, 10675, 9092, 7035, 4270, 5361]
    2010: [1400, 11365, 14129, 5458, 4224, 5782]
    2011: [2494, 5253, 13954, 7714, 2980, 5463]
    2012: [4038, 9002, 6026, 6977, 3858, 4222]
    2013: [4398, 14082, 9694, 2772, 3210, 3717]
    2014: [5385, 14872, 14285, 4115, 1177, 2940]
    2015: [3465, 14342, 11935, 4699, 1354, 1354]
    2016: [3504, 9873, 12746, 4481, 1764, 1017]
    2017: [3621, 10029, 9042, 5020, 1765, 1095]
    2018: [3216, 10374, 9436, 3723, 2067, 1178]
    2019: [2342, 9181, 9980, 4043, 1595, 1390]
    2020: [2652, 6612, 8966, 4416, 1789, 1321]

# Each entry is one number, a list by age, or rows by year.
biology:
  ages: [1, 6]
  natural_mortality: 0.3
  weight: [0.1, 0.3, 0.6, 0.9, 1.2, 1.6]    # on 1 January; add `catch_weight` if that differs
  maturity: [0, 0.3, 0.8, 1, 1, 1]

indices:
  survey:
    period: [0.5, 0.6]      # start and end, as fractions of the year
    # plus_group: true      # if its last age holds all older ones too
    # exclude: [{years: 2012, ages: 1, reason: bad weather}]
    at_age:
      ages: [1, 4]
      values:
        2010: [243, 502, 294, 125]
        2011: [467, 278, 292, 162]
        2012: [713, 255, 90, 114]
        2013: [684, 395, 155, 46]
        2014: [697, 461, 159, 62]
        2015: [569, 476, 159, 61]
        2016: [711, 274, 228, 93]
        2017: [766, 460, 168, 79]
        2018: [771, 373, 177, 96]
        2019: [681, 529, 300, 111]
        2020: [618, 419, 287, 114]

models:
  xsa:
    engine: xsa
    # These suit the numbers above; set them again for your ages. `fit` says if the result hangs on them.
    # plus_group: 5         # older ages are summed into it; the age before it needs a catch in every year
    fbar_ages: [3, 5]       # the ages that make up most of the catch
    q_plateau_age: 4        # older ages share this age's catchability; keep it below the oldest true age
    f_shrink_ages: 2        # the oldest age's F is drawn to this many before it, all fully selected
    f_shrink_se: 1.0        # larger is weaker; 0.5 resists a real change in F
    f_shrink_years: 3
    taper_range: 20
    taper_power: 3

risk:
  target: 40000t      # or 0.3B0, from the fitted stock-recruit curve
  max_risk: 0.1
  horizon: 2031
  f_multiplier: [0.5, 0.75, 1, 1.25]
