package io.nxbft.internal.codec;

/** Bytes that are not what their format allows. */
public final class MalformedException extends RuntimeException {
    public MalformedException(String message) {
        super(message);
    }
}
