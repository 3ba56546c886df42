package io.mapgrid.spring.internal.transaction;

import com.zaxxer.hikari.HikariDataSource;
import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.data.GridRepositoriesAutoConfiguration;
import io.mapgrid.spring.data.shop.Account;
import io.mapgrid.spring.data.shop.Accounts;
import io.mapgrid.spring.data.shop.Book;
import io.mapgrid.spring.data.shop.Books;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** An application with a database, repositories, and maps that are transaction-aware unless they say otherwise. */
final class Bank implements AutoCloseable {

    @AutoConfigurationPackage(basePackageClasses = Account.class)
    @ImportAutoConfiguration({GridAutoConfiguration.class, GridRepositoriesAutoConfiguration.class})
    static class Beans {

        @Bean
        HikariDataSource dataSource() {
            HikariDataSource pool = new HikariDataSource();
            pool.setJdbcUrl("jdbc:h2:mem:" + UUID.randomUUID());
            pool.setMaximumPoolSize(4);
            pool.setConnectionTimeout(2000);
            new JdbcTemplate(pool).execute("""
                    create table ledger (note varchar(40));
                    create table parents (id varchar(9) primary key, name varchar(9) check (name <> 'refused'));
                    create table children (id varchar(9) primary key, parent varchar(9) references parents)""");
            return pool;
        }

        @Bean
        JdbcTransactionManager transactionManager(DataSource dataSource) {
            JdbcTransactionManager manager = new JdbcTransactionManager(dataSource);
            // As an application with listeners of its own would, with a list that is immutable.
            manager.setTransactionExecutionListeners(List.of());
            return manager;
        }
    }

    final ConfigurableApplicationContext context;
    final Grid grid;
    final JdbcTemplate jdbc;
    final Accounts accounts;
    final Books books;

    Bank(String... properties) {
        this.context = new SpringApplicationBuilder(Beans.class)
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .properties("spring.main.banner-mode=off", "grid.maps.default.transaction-aware=true")
                .properties(properties)
                .run();
        this.grid = context.getBean(Grid.class);
        this.jdbc = new JdbcTemplate(context.getBean(DataSource.class));
        this.accounts = context.getBean(Accounts.class);
        this.books = context.getBean(Books.class);
    }

    TransactionTemplate template(int propagation) {
        TransactionTemplate template = new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
        template.setPropagationBehavior(propagation);
        return template;
    }

    /** Also adds a row to the ledger, which shows whether the database committed. */
    void commit(Runnable work) {
        template(TransactionDefinition.PROPAGATION_REQUIRED).executeWithoutResult(status -> {
            jdbc.update("insert into ledger values ('done')");
            work.run();
        });
    }

    void rollBack(Runnable work) {
        template(TransactionDefinition.PROPAGATION_REQUIRED).executeWithoutResult(status -> {
            work.run();
            status.setRollbackOnly();
        });
    }

    int commits() {
        return jdbc.queryForObject("select count(*) from ledger", Integer.class);
    }

    /** On a thread that has no transaction and no locks. */
    static <T> T elsewhere(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start())
                .join();
    }

    static Book book(long id, String title, int pages) {
        return new Book(id, title, pages, null, false, List.of(), null);
    }

    @Override
    public void close() {
        context.close();
    }
}
