"""MSSIM in a closed loop, where it can only be the operating model."""

from fishassess.engines.age.gauges import catch_at_age_gauge

gauge = catch_at_age_gauge
