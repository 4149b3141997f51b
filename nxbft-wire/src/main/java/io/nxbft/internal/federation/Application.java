package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;

/** The state machine that every member must run. */
public record Application(String name, String version) implements Encodable {
    static final int MAX_LENGTH = 128;

    public Application {
        if (name.isEmpty() || version.isEmpty() || Math.max(name.length(), version.length()) > MAX_LENGTH) {
            throw new IllegalArgumentException("an application's name and version take 1 to 128 characters each");
        }
    }

    public static Application decode(Decoder in) {
        return new Application(in.text(3 * MAX_LENGTH), in.text(3 * MAX_LENGTH));
    }

    @Override
    public void encode(Encoder out) {
        out.text(name).text(version);
    }

    @Override
    public String toString() {
        return name + " " + version;
    }
}
