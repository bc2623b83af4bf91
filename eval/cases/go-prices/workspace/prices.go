// Package prices looks up prices for concurrent request handlers.
package prices

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"
)

var client = &http.Client{Timeout: 5 * time.Second}

// Cache holds the prices of one catalogue edition, which never change.
type Cache struct {
	mu    sync.RWMutex
	cents map[string]int
}

func New() *Cache { return &Cache{cents: map[string]int{}} }

func (c *Cache) Price(sku string) (int, error) {
	c.mu.RLock()
	cents, ok := c.cents[sku]
	c.mu.RUnlock()
	if ok {
		return cents, nil
	}
	cents, err := fetch(sku)
	if err != nil {
		return 0, err
	}
	c.mu.RLock()
	c.cents[sku] = cents
	c.mu.RUnlock()
	return cents, nil
}

func fetch(sku string) (int, error) {
	address := "https://catalogue.example.com/price?sku=" + url.QueryEscape(sku)
	resp, err := client.Get(address)
	if err != nil {
		return 0, err
	}
	if resp.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("price of %q: %s", sku, resp.Status)
	}
	defer resp.Body.Close()
	var cents int
	err = json.NewDecoder(resp.Body).Decode(&cents)
	return cents, err
}
