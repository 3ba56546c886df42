package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.sample.ShopInstance.Answer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The shop as it starts with no options: alone, on an embedded database. */
class ShopIT {

    private static ShopInstance shop;

    @BeforeAll
    static void start() throws IOException {
        shop = new ShopInstance(List.of());
        shop.awaitMembers(1);
    }

    @AfterAll
    static void stop() {
        shop.close();
    }

    @Test
    void listsTheProductsInItsTable() {
        assertThat(shop.get("/products").body())
                .extracting(product -> product.path("name").asString())
                .contains("Kettle", "Watering can");
    }

    @Test
    void searchesByCategoryAndPrice() {
        assertThat(shop.get("/products?category=office").body())
                .extracting(product -> product.path("name").asString())
                .containsExactly("Notebook", "Desk lamp");
        assertThat(shop.get("/products?category=office&maxPrice=5").body()).hasSize(1);
    }

    @Test
    void quoteIsCachedUntilThePriceChanges() {
        shop.send("PUT", "/products/10", product("2.00"));
        JsonNode quote = shop.get("/products/10/quote?quantity=10").body();
        assertThat(quote.path("total").asDouble()).isEqualTo(18);
        assertThat((Object) shop.get("/products/10/quote?quantity=10").body()).isEqualTo(quote);

        shop.send("PUT", "/products/10", product("3.00"));

        assertThat(shop.get("/products/10/quote?quantity=10")
                        .body()
                        .path("total")
                        .asDouble())
                .isEqualTo(27);
    }

    @Test
    void deletedProductCannotBeOrdered() {
        shop.send("PUT", "/products/11", product("1.00"));
        String order = "{\"productId\":11,\"quantity\":1}";
        assertThat(shop.send("POST", "/orders", order).status()).isEqualTo(201);

        shop.send("DELETE", "/products/11", "");

        assertThat(shop.send("POST", "/orders", order).status()).isEqualTo(404);
    }

    @Test
    void badProductIsRefusedByFieldAndNotKept() {
        Answer answer = shop.send("PUT", "/products/12", product("1.005"));

        assertThat(answer.status()).isEqualTo(400);
        assertThat(answer.body().path("detail").asString()).startsWith("price must be");
        assertThat(shop.get("/products/12").status()).isEqualTo(404);
    }

    private static String product(String price) {
        return "{\"name\":\"Mug\",\"category\":\"kitchen\",\"price\":" + price + "}";
    }
}
