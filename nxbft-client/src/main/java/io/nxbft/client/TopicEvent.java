package io.nxbft.client;

import java.time.Instant;

/**
 * An event of a topic.
 *
 * @param <E> the type of its value
 * @param sequence its number in the topic, from 1 on
 * @param position that of the command that emitted it; for a timer or a migration, that of the last command before
 * @param time the agreed time at which it was emitted
 * @param value what the application emitted
 */
public record TopicEvent<E>(long sequence, long position, Instant time, E value) {}
