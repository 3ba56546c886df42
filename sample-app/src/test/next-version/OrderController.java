package io.mapgrid.sample;

import io.mapgrid.GridMap;
import java.net.URI;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.UUID;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Takes orders with a note. */
@RestController
@RequestMapping("/orders")
class OrderController {

    record Wish(long productId, int quantity, String note) {}

    private final GridMap<UUID, Order> orders;
    private final GridMap<Long, Product> products;
    private final Pricing pricing;

    OrderController(GridMap<UUID, Order> orders, GridMap<Long, Product> products, Pricing pricing) {
        this.orders = orders;
        this.products = products;
        this.pricing = pricing;
    }

    @PostMapping
    ResponseEntity<Order> place(@RequestBody Wish wish) {
        Product product = Requests.found(products.get(wish.productId()), "product " + wish.productId());
        Quote quote = pricing.quote(product, Requests.quantity(wish.quantity()));
        Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
        Order order = new Order(UUID.randomUUID(), product.id(), wish.note(), quote.quantity(), quote.total(), now);
        orders.set(order.id(), order);
        return ResponseEntity.created(URI.create("/orders/" + order.id())).body(order);
    }

    @GetMapping("/{id}")
    Order get(@PathVariable UUID id) {
        return Requests.found(orders.get(id), "order " + id);
    }
}
