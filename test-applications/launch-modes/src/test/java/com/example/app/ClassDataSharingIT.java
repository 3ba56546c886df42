package com.example.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.testing.Ports;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassDataSharingIT {

    @Test
    void trainingRunOpensNoSocketWritesNoDataAndItsArchiveWorks(@TempDir Path directory) throws Exception {
        Path archive = directory.resolve("application.jsa");
        // One socket stands for the cluster and the database, and takes the member's own port.
        try (ServerSocket live = new ServerSocket(Ports.free(), 50, InetAddress.getLoopbackAddress());
                Instance training = new Instance(
                        Instance.jars(),
                        List.of(
                                "-XX:ArchiveClassesAtExit=" + archive,
                                "-Dspring.context.exit=onRefresh",
                                "-Dgrid.persistence.directory=" + directory.resolve("grid"),
                                "-Dgrid.maps.default.persistent=true",
                                "-Dlibrary.members=127.0.0.1:" + live.getLocalPort(),
                                "-Dgrid.cluster.port=" + live.getLocalPort(),
                                "-Dgrid.maps.loans.map-store.jdbc.url=jdbc:h2:tcp://127.0.0.1:" + live.getLocalPort()
                                        + "/library"))) {
            training.assertThatItEndsWell();

            assertThat(directory.resolve("grid")).doesNotExist();
            live.setSoTimeout(1);
            assertThatThrownBy(live::accept).isInstanceOf(SocketTimeoutException.class);
        }

        List<String> options = Instance.member(Ports.free(1), 0, "-Xshare:on", "-XX:SharedArchiveFile=" + archive);
        try (Instance instance = new Instance(Instance.jars(), options)) {
            assertThat(archive).isNotEmptyFile();
            instance.awaitReady().assertThatCachesRepositoriesAndStoresWork();
        }
    }
}
