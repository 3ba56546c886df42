package io.mapgrid.sample;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import java.util.UUID;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;

/** Starts one instance of the shop. Its maps are configured in {@code application.yml}. */
@SpringBootApplication
@EnableCaching
public class ShopApplication {

    /** Runs the shop until the process is stopped. */
    public static void main(String[] args) {
        SpringApplication.run(ShopApplication.class, args);
    }

    @Bean
    GridMap<Long, Product> products(Grid grid) {
        return grid.getMap("products");
    }

    @Bean
    GridMap<UUID, Order> orders(Grid grid) {
        return grid.getMap("orders");
    }
}
