package io.nxbft.server.execution;

import io.nxbft.api.StateMachine;

/** An application pays nothing for an optional method that it does not have. */
final class Overrides {
    private Overrides() {}

    static boolean has(StateMachine machine, String method, Class<?>... parameters) {
        try {
            return !machine.getClass()
                    .getMethod(method, parameters)
                    .getDeclaringClass()
                    .equals(StateMachine.class);
        } catch (NoSuchMethodException | LinkageError e) {
            // Reflection fails on a class whose other methods name a missing one. Calling the method is always right.
            return true;
        }
    }
}
