package io.nxbft.server.net;

import io.netty.util.Version;
import io.nxbft.api.ConfigurationException;
import java.util.Map;

/** An application that names only some of Netty's jars makes Maven mix two lines, and then every HTTP connection would fail. */
public final class NettyVersions {
    private NettyVersions() {}

    public static void requireOneLine() {
        Map<String, Version> jars = Version.identify(Version.class.getClassLoader());
        Version common = jars.get("netty-common");
        Version http = jars.get("netty-codec-http");
        // A jar that has all of Netty in it may have lost these records.
        if (common != null && http != null && !line(common).equals(line(http))) {
            throw new ConfigurationException(
                    "netty-common is " + common.artifactVersion() + " and netty-codec-http is " + http.artifactVersion()
                            + ", which do not work together; import io.netty:netty-bom to get all of Netty in one version");
        }
    }

    private static String line(Version jar) {
        return jar.artifactVersion().replaceFirst("^(\\d+\\.\\d+).*", "$1");
    }
}
