package io.mapgrid.compatibility.rolling;

import com.zaxxer.hikari.HikariDataSource;
import io.mapgrid.Grid;
import io.mapgrid.compatibility.Build;
import io.mapgrid.config.GridConfig;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.LoggerFactory;

/**
 * The program of a member process. It reads its settings and then tasks from standard input, and writes the replies to
 * standard output. It ends when its input does, so it cannot outlive the test.
 */
final class MemberMain {

    /** The id of the reply that says whether the member started. */
    static final long START = 0;

    record Settings(String cluster, int port, List<String> members, String databaseUrl, Task.Definitions definitions)
            implements Serializable {}

    record Request(long id, Task<?> task) implements Serializable {}

    record Reply(long id, Object result, MemberFailure failure) implements Serializable {}

    private MemberMain() {}

    public static void main(String[] arguments) throws Exception {
        ObjectOutputStream out = new ObjectOutputStream(new BufferedOutputStream(System.out));
        out.flush();
        System.setOut(System.err);
        ExecutorService threads = Executors.newCachedThreadPool();
        try (ObjectInputStream in = new ObjectInputStream(System.in)) {
            Settings settings = (Settings) in.readObject();
            CompletableFuture<Grid> grid = new CompletableFuture<>();
            threads.execute(() -> reply(out, START, () -> {
                grid.complete(Grid.start(config(settings)));
                return Build.location(Grid.class).toString();
            }));
            while (true) {
                Request request = (Request) in.readObject();
                threads.execute(
                        () -> reply(out, request.id(), () -> request.task().run(grid.join())));
            }
        } catch (EOFException testEnded) {
            Runtime.getRuntime().halt(0);
        } catch (Throwable e) {
            LoggerFactory.getLogger(MemberMain.class).error("Cannot read a request", e);
            Runtime.getRuntime().halt(1);
        }
    }

    private static GridConfig config(Settings settings) {
        HikariDataSource database = new HikariDataSource();
        database.setJdbcUrl(settings.databaseUrl());
        database.setMaximumPoolSize(4);
        GridConfig.Builder config = GridConfig.builder()
                .cluster(cluster -> cluster.name(settings.cluster())
                        .bindAddress("127.0.0.1")
                        .port(settings.port())
                        .portCount(1)
                        .members(settings.members()))
                .serialization(types -> types.allowedPackage(MemberMain.class.getPackageName())
                        .serializer(new EncodedKinds.PathSerializer()));
        settings.definitions().declare(config, database);
        return config.build();
    }

    private static void reply(ObjectOutputStream out, long id, Callable<?> work) {
        Reply reply;
        try {
            reply = new Reply(id, work.call(), null);
        } catch (Throwable e) {
            reply = new Reply(id, null, new MemberFailure(e));
        }
        synchronized (out) {
            try {
                out.writeObject(reply);
                out.reset();
                out.flush();
            } catch (IOException e) {
                LoggerFactory.getLogger(MemberMain.class).error("Cannot write a reply", e);
                Runtime.getRuntime().halt(1);
            }
        }
    }
}
