package io.mapgrid.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.List;

/** A new network namespace, which nothing can leave, with four hosts whose links a test can cut. */
public final class Namespace {

    private static final String NETWORK = "ip link set lo up multicast on"
            + " && for i in 1 2 3 4; do ip address add 10.9.0.$i/32 dev lo; done"
            + " && ip route add 224.0.0.0/4 dev lo"
            // Makes room for rules that come before local delivery.
            + " && ip rule add priority 100 lookup local && ip rule delete priority 0";

    private Namespace() {}

    /** Runs the command inside one, and expects it to succeed. */
    public static void run(List<String> inside) throws IOException, InterruptedException {
        assumeTrue(canBeMade(), "this machine cannot make a network namespace");
        List<String> command =
                new ArrayList<>(List.of("unshare", "-rn", "sh", "-c", NETWORK + " && exec \"$@\"", "sh"));
        command.addAll(inside);
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        System.out.print(output);
        assertThat(process.waitFor()).as(output).isZero();
    }

    /** For the process inside, before it opens a socket or changes a rule. */
    public static void assertInside() throws IOException {
        assertThat(NetworkInterface.networkInterfaces())
                .as("only in a namespace")
                .hasSize(1);
    }

    /** The address of host 1 to 4. */
    public static String host(int number) {
        return "10.9.0." + number;
    }

    /** Loses every packet that one host sends to another. */
    public static void cut(int from, int to) throws IOException, InterruptedException {
        blackHole("add", from, to);
    }

    public static void mend(int from, int to) throws IOException, InterruptedException {
        blackHole("delete", from, to);
    }

    private static void blackHole(String verb, int from, int to) throws IOException, InterruptedException {
        assertInside();
        Process rule = new ProcessBuilder(
                        "ip", "rule", verb, "priority", "10", "from", host(from), "to", host(to), "blackhole")
                .inheritIO()
                .start();
        assertThat(rule.waitFor()).isZero();
    }

    private static boolean canBeMade() throws InterruptedException {
        try {
            return new ProcessBuilder("unshare", "-rn", "sh", "-c", NETWORK)
                            .start()
                            .waitFor()
                    == 0;
        } catch (IOException noUnshare) {
            return false;
        }
    }
}
