package io.mapgrid.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;

/** PostgreSQL refuses to run as root, so for root the embedded server starts in a user namespace, which a container may forbid. */
public final class PostgresAssumptions {

    private PostgresAssumptions() {}

    public static void assumeItCanRun() {
        assumeTrue(
                !System.getProperty("user.name").equals("root") || canMakeUserNamespace(),
                "PostgreSQL does not run as root, and 'unshare -U' fails here. Run the build as another user.");
    }

    private static boolean canMakeUserNamespace() {
        try {
            Process probe = new ProcessBuilder("unshare", "-U", "true").start();
            return probe.onExit().join().exitValue() == 0;
        } catch (IOException noUnshare) {
            return false;
        }
    }
}
