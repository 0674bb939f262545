-- Means with 95% confidence intervals. Instances that share a draw of demands are not independent, so each draw is
-- one cluster. The standard error is that of the jackknife which leaves out one cluster at a time, known as CR3.
--
-- With G draws, of which draw g has n_g of the N instances and the mean m_g, and with m the mean of all:
--   leaving out draw g moves the mean by   shift_g = n_g (m - m_g) / (N - n_g)
--   standard error                         sqrt((G - 1) / G * sum(shift_g^2))
--   degrees of freedom                     N^2 / sum(n_g^2) - 1, and at least 1
-- Draws of equal size make this Student's interval on their means. Unequal ones count as fewer. With G - 1 degrees of
-- freedom instead, six draws of 1 to 20 like instances would cover the true mean only 90% of the time.

-- The 97.5% quantile of Student's t, for any degrees of freedom from 1 up, whole or not. The polynomial is a
-- least-squares fit to the logarithm of its ratio to the normal quantile, and is right to one part in 100,000.
CREATE MACRO t_quantile_975(df) AS 1.959963985 * exp(
    1.2107528 / df + 0.6999827 / df ** 2 + 0.2020244 / df ** 3
    - 0.3847126 / df ** 4 + 0.1612083 / df ** 5 - 0.0200873 / df ** 6
);

-- The ends of a saving's interval, cut to what is possible. No saving is above 100%, and none is negative where its
-- proved lower bound rules that out.
CREATE MACRO possible_low(ci_low, mean, low_pct) AS if(ci_low < 0 AND low_pct >= 0 AND mean >= 0, 0, ci_low);
CREATE MACRO possible_high(ci_high) AS if(ci_high > 100, 100, ci_high);

-- One row per topic of a table with the columns `topic`, `unit`, `draw` and `figure`. The rows of one unit are its
-- seeds. They are averaged first, so every unit weighs the same however often it was run.
CREATE MACRO estimates(figures) AS TABLE
WITH by_unit AS MATERIALIZED (
    SELECT topic, min(draw) AS draw, avg(figure) AS figure, count(*) AS repeats
    FROM query_table(figures) WHERE figure IS NOT NULL GROUP BY topic, unit
),
by_topic AS (
    SELECT topic, sum(repeats)::BIGINT AS observations, count(*) AS units, avg(figure) AS mean, median(figure) AS median
    FROM by_unit GROUP BY topic
),
by_draw AS (SELECT topic, count(*) AS size, avg(figure) AS draw_mean FROM by_unit GROUP BY topic, draw),
spread AS (
    SELECT
        topic, observations, units, mean, median, count(*) AS draws,
        sum((size * (mean - draw_mean) / nullif(units - size, 0)) ** 2) AS squared_shifts,
        sum(size ** 2) AS squared_sizes
    FROM by_draw JOIN by_topic USING (topic) GROUP BY ALL
),
errors AS (
    SELECT
        *, sqrt((draws - 1) / draws * squared_shifts) AS standard_error,
        if(draws > 1, greatest(units ** 2 / squared_sizes - 1, 1), NULL) AS degrees_of_freedom
    FROM spread
)
SELECT
    topic, observations, units, draws, mean,
    mean - t_quantile_975(degrees_of_freedom) * standard_error AS ci_low,
    mean + t_quantile_975(degrees_of_freedom) * standard_error AS ci_high,
    median, standard_error, degrees_of_freedom
FROM errors;
