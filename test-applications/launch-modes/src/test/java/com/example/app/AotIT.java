package com.example.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The build has run {@code process-aot}, with neither the members nor the secret set. */
class AotIT {

    @Test
    void generatedApplicationWorksAndFormsAClusterWithAPlainOne() throws Exception {
        List<Integer> ports = Ports.free(2);
        try (Instance generated =
                new Instance(Instance.jars(), Instance.member(ports, 0, "-Dspring.aot.enabled=true"))) {
            assertThat(generated.awaitReady().call("GET", "/launch")).startsWith("aot=true");
            generated.assertThatCachesRepositoriesAndStoresWork();
            assertThat(generated.call("GET", "/actuator/grid")).contains("reviews");
            assertThat(generated.call("GET", "/actuator/health")).contains("UP");
            String review = generated.call("GET", "/review");

            try (Instance plain = new Instance(Instance.jars(), Instance.member(ports, 1))) {
                assertThat(plain.awaitReady().call("GET", "/cluster")).isEqualTo("2 members, conflicts []");

                // It has used no cache yet.
                plain.call("DELETE", "/actuator/caches");
                String next = generated.call("GET", "/review");
                assertThat(next.split(" ")).doesNotContain(review.split(" "));
                assertThat(plain.call("GET", "/review")).isEqualTo(next);
            }
        }
    }

    @Test
    void hintsCoverWhatAMemberReachesByName() throws IOException {
        Path hints = Path.of(
                "target/classes/META-INF/native-image/io.mapgrid/launch-modes-application/reachability-metadata.json");

        assertThat(Files.readString(hints))
                .contains(
                        "com.example.library.Reviews$Review",
                        "com.example.library.Covers",
                        "com.example.tables.Loan",
                        "io.mapgrid.spring.internal.properties.StoreProperties$Jdbc",
                        "io.mapgrid.spring.internal.cache.Claims$Hold",
                        "org.jgroups.protocols.pbcast.GMS",
                        "org.jgroups.util.UUID",
                        "jg-magic-map.xml",
                        "dashboard");
    }
}
