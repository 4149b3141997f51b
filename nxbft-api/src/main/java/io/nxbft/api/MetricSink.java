package io.nxbft.api;

/**
 * Takes an application's metrics, which the replica publishes at {@code /metrics} with {@code app_} before each name.
 * Names have letters, digits and underscores. It takes 1,000 values at most.
 */
public interface MetricSink {
    /**
     * Reports a value that can rise and fall.
     *
     * @param name the metric's name
     * @param help what it measures, in a sentence
     * @param value its value now
     * @param labels names and values in turn, which tell apart the values of one metric
     */
    void gauge(String name, String help, double value, String... labels);

    /**
     * Reports a count that only rises. Its name gets the ending {@code _total} if it lacks it.
     *
     * @param name the metric's name
     * @param help what it counts, in a sentence
     * @param total the count so far
     * @param labels names and values in turn, which tell apart the values of one metric
     */
    void counter(String name, String help, double total, String... labels);
}
