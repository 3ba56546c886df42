package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import io.mapgrid.Grid;
import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class FailedStartTests {

    private static final String REPORT = "APPLICATION FAILED TO START";

    private final Applications cluster = new Applications();

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void unknownKeyIsReportedWithoutAStackTrace(CapturedOutput output) {
        assertThatException().isThrownBy(() -> Applications.of().run("--grid.maps.a.bakup-count=1"));

        assertThat(output)
                .contains(REPORT, "Did you mean 'grid.maps.a.backup-count'?", "commandLineArgs")
                .doesNotContain("\tat io.mapgrid");
    }

    @Test
    void beanThatIsNoStoreIsReported(CapturedOutput output) {
        assertThatException().isThrownBy(() -> Applications.of().run("--grid.maps.a.map-store.bean=environment"));

        assertThat(output).contains(REPORT, "which is no MapLoader", "Correct grid.maps.a.map-store.bean.");
    }

    @Test
    void portInUseIsReported(CapturedOutput output) throws IOException {
        try (ServerSocket taken = new ServerSocket(cluster.port(0), 1, InetAddress.getLoopbackAddress())) {
            assertThatException().isThrownBy(() -> cluster.start(Applications.of()));

            assertThat(output)
                    .contains(REPORT, "could not listen", taken.getLocalPort() + "", "grid.cluster.port-count");
        }
    }

    @Test
    void memberThatDoesNotMatchIsReportedAndTheClusterCarriesOn(CapturedOutput output) {
        Grid first = cluster.start(Applications.of()).getBean(Grid.class);
        first.getMap("a").set("k", "v");

        assertThatException().isThrownBy(() -> cluster.start(Applications.of().properties("grid.partition-count=7")));

        assertThat(output).contains(REPORT, "could not join its cluster", "partition-count");
        assertThat(first.getMap("a").get("k")).isEqualTo("v");
    }

    static class Broken {

        Broken(Grid grid) {
            throw new IllegalStateException("broken beside " + grid.members().size());
        }
    }

    @Test
    void laterBeansFailureFreesThePort() {
        assertThatException()
                .isThrownBy(() -> cluster.start(Applications.of(Broken.class)))
                .havingRootCause()
                .withMessage("broken beside 1");

        assertThat(Ports.isFree(cluster.port(0))).isTrue();
    }
}
