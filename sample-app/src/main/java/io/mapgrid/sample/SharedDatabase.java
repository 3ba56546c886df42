package io.mapgrid.sample;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.h2.tools.Server;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.datasource.init.ScriptUtils;

/** An H2 database in memory, served on loopback. It runs apart from the instances, so that any of them can be killed. */
public final class SharedDatabase implements AutoCloseable {

    private final Connection connection;
    private final Server server;

    SharedDatabase(int port) throws SQLException {
        System.setProperty("h2.bindAddress", "127.0.0.1");
        connection = DriverManager.getConnection("jdbc:h2:mem:shop", "shop", "");
        ScriptUtils.executeSqlScript(connection, new ClassPathResource("schema.sql"));
        ScriptUtils.executeSqlScript(connection, new ClassPathResource("data.sql"));
        server = Server.createTcpServer("-tcpPort", Integer.toString(port)).start();
    }

    /** Serves the port that is the only argument, until the process is stopped. */
    public static void main(String[] args) throws SQLException, InterruptedException {
        try (SharedDatabase database = new SharedDatabase(Integer.parseInt(args[0]))) {
            System.out.println(database.server.getStatus());
            Thread.currentThread().join();
        }
    }

    Connection connection() {
        return connection;
    }

    @Override
    public void close() throws SQLException {
        server.stop();
        connection.close();
    }
}
