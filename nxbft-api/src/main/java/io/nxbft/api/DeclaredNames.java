package io.nxbft.api;

/** The rule for the names of tables, timers and topics, which appear in stored keys and in URLs. */
final class DeclaredNames {
    private DeclaredNames() {}

    static String check(String name) {
        if (!name.matches("[A-Za-z0-9._-]{1,64}")) {
            throw new IllegalArgumentException(
                    "'" + name + "' is not a name of 1 to 64 ASCII letters, digits, dots, hyphens or underscores");
        }
        return name;
    }
}
