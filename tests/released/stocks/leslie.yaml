# A fishassess stock file for the `leslie` engine. The numbers are ILLUSTRATIVE: put in your own, and then
# remove `provenance`. Run `fishassess check` on the file to see how it is read, and `fishassess fit` to fit it.
format: 1
name: My stock
provenance: illustrative
units: {catch: individuals}

# Females harvested each year. Leave it out if there is no harvest.
catch: {
  2011: 200, 2012: 200, 2013: 200, 2014: 200, 2015: 200, 2016: 200, 2017: 200, 2018: 200, 2019: 200, 2020: 200}

indices:
  pups:                # of both sexes; `measures: total` makes it a count of all females
    q: 1               # a full count
    cv: 0.1
    values: {
      2011: 4940, 2012: 5400, 2013: 5760, 2014: 5350, 2015: 4770,
      2016: 4520, 2017: 6320, 2018: 5300, 2019: 5050, 2020: 5550}

models:
  leslie:
    engine: leslie
    # By age from 0; the last age is a plus group. Or give `matrix:` as a list of rows, fertility first.
    survival: [0.65, 0.8, 0.85, 0.88, 0.88]
    pregnancy: [0, 0, 0.3, 0.7, 0.8]
    harvest_ages: [1, 4]
    deviations:
      survival: {ages: [0, 1], sigma: 0.3}    # yearly variation, on the logit scale

risk:
  target: 0.7B0        # here B0 is the present number of females
  max_risk: 0.1
  horizon: 2031
  catch: [200, 400]
