package io.mapgrid.sample;

import io.mapgrid.GridMap;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** The catalogue. It uses only the map, which reads and writes the table. */
@RestController
@RequestMapping("/products")
class ProductController {

    record Details(
            @Nullable String name,
            @Nullable String category,
            @Nullable BigDecimal price) {}

    private final GridMap<Long, Product> products;
    private final Pricing pricing;

    ProductController(GridMap<Long, Product> products, Pricing pricing) {
        this.products = products;
        this.pricing = pricing;
    }

    @GetMapping
    List<Product> list() {
        return products.values().stream()
                .sorted(Comparator.comparingLong(Product::id))
                .toList();
    }

    @GetMapping("/{id}")
    Product get(@PathVariable long id) {
        return Requests.found(products.get(id), "product " + id);
    }

    @PutMapping("/{id}")
    Product put(@PathVariable long id, @RequestBody Details details) {
        Product product = new Product(
                id,
                Requests.text("name", details.name()),
                Requests.text("category", details.category()),
                Requests.price(details.price()));
        products.set(id, product);
        return product;
    }

    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable long id) {
        products.delete(id);
    }

    @GetMapping("/{id}/quote")
    Quote quote(@PathVariable long id, @RequestParam(defaultValue = "1") int quantity) {
        return pricing.quote(get(id), Requests.quantity(quantity));
    }
}
