package com.example.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.testing.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

class DevtoolsIT {

    @Test
    void restartedApplicationRejoinsAndReadsWhatItsOldClassesCached(@TempDir Path classes) throws Exception {
        FileSystemUtils.copyRecursively(Path.of("target/classes"), classes);
        List<String> classPath = new ArrayList<>(List.of(classes.toString()));
        Instance.jars().stream()
                .filter(jar -> !jar.contains("launch-modes-application"))
                .forEach(classPath::add);
        Instance.testClassPath()
                .filter(jar -> jar.contains("spring-boot-devtools"))
                .forEach(classPath::add);
        List<Integer> ports = Ports.free(2);

        try (Instance developed =
                new Instance(classPath, Instance.member(ports, 0, "-Dspring.devtools.livereload.enabled=false"))) {
            String launch = developed.awaitReady().call("GET", "/launch");
            assertThat(launch).contains("RestartClassLoader");
            developed.assertThatCachesRepositoriesAndStoresWork();

            restart(developed, classes, "alone");
            developed.assertThatCachesRepositoriesAndStoresWork();
            String review = developed.call("GET", "/review");

            try (Instance other =
                    new Instance(Instance.jars(), Instance.member(ports, 1, "-Dgrid.cluster.holds-data=true"))) {
                assertThat(other.awaitReady().call("GET", "/review")).isEqualTo(review);

                restart(developed, classes, "in a cluster");

                assertThat(developed.call("GET", "/cluster")).isEqualTo("2 members, conflicts []");
                assertThat(developed.call("GET", "/review")).isEqualTo(review);
            }
        }
    }

    private static void restart(Instance instance, Path classes, String change) throws Exception {
        String before = instance.call("GET", "/launch");
        Files.writeString(classes.resolve("application.yml"), "# " + change + "\n", StandardOpenOption.APPEND);
        instance.awaitAnswer("/launch", answer -> answer.startsWith("aot=") && !answer.equals(before));
    }
}
