package io.nxbft.internal.proof;

import io.nxbft.internal.codec.Bytes;

/** The certificate behind a valid proof. Whether it still counts depends on the revocations and the time. */
public record Signatory(Bytes serial, long expiresMillis) {}
