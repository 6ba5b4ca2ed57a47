// Zooms and pans a drawing inside a scrolling element.

const SMALLEST = 0.05;
const LARGEST = 8;
/** A press that moves less than this many pixels is a click. */
const DRAG_THRESHOLD = 4;

interface Point {
  clientX: number;
  clientY: number;
}

export class Viewport {
  private drawing: { svg: SVGSVGElement; width: number; height: number } | undefined;
  private scale = 1;
  /** Until the user picks a zoom, the drawing keeps fitting the panel. */
  private fits = true;
  private smallestFit = 0;

  constructor(
    private readonly canvas: HTMLElement,
    private readonly onScale: (scale: number) => void,
  ) {
    new ResizeObserver(() => {
      this.refresh();
    }).observe(canvas, { box: "border-box" });
    canvas.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.zoomBy(Math.exp(-event.deltaY / 400), event);
      },
      { passive: false },
    );
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button === 0) this.drag(event);
    });
  }

  /** Shows a drawing at the zoom and position of the one before. */
  show(svg: SVGSVGElement): void {
    const { scrollLeft, scrollTop } = this.canvas;
    const { width, height } = svg.viewBox.baseVal;
    this.drawing = { svg, width, height };
    this.canvas.replaceChildren(svg);
    this.refresh();
    this.canvas.scrollTo(scrollLeft, scrollTop);
  }

  clear(): void {
    this.drawing = undefined;
    this.fits = true;
    this.canvas.replaceChildren();
  }

  /** Fits the drawing to the panel, but makes it no smaller than the scale `smallest`. */
  fit(smallest = 0): void {
    this.smallestFit = smallest;
    this.fits = true;
    this.refresh();
  }

  zoomBy(factor: number, anchor?: Point): void {
    this.zoomTo(this.scale * factor, anchor);
  }

  /** Zooms so that what lies under `anchor` stays there. */
  zoomTo(scale: number, anchor: Point = this.centre()): void {
    if (!this.drawing) return;
    this.fits = false;
    const before = this.drawing.svg.getBoundingClientRect();
    this.resize(scale);
    const after = this.drawing.svg.getBoundingClientRect();
    const growth = after.width / before.width;
    this.canvas.scrollBy(
      after.left + (anchor.clientX - before.left) * growth - anchor.clientX,
      after.top + (anchor.clientY - before.top) * growth - anchor.clientY,
    );
  }

  private refresh(): void {
    if (!this.drawing) return;
    const { offsetWidth, offsetHeight } = this.canvas;
    const fitted = Math.min(1, (offsetWidth - 2) / this.drawing.width, (offsetHeight - 2) / this.drawing.height);
    this.resize(this.fits ? Math.max(fitted, this.smallestFit) : this.scale);
  }

  private resize(scale: number): void {
    if (!this.drawing) return;
    this.scale = Math.min(LARGEST, Math.max(SMALLEST, scale));
    this.drawing.svg.setAttribute("width", String(this.drawing.width * this.scale));
    this.drawing.svg.setAttribute("height", String(this.drawing.height * this.scale));
    this.onScale(this.scale);
  }

  private centre(): Point {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return { clientX: left + width / 2, clientY: top + height / 2 };
  }

  private drag(start: PointerEvent): void {
    const { scrollLeft, scrollTop } = this.canvas;
    const gesture = new AbortController();
    const move = (event: PointerEvent) => {
      if (event.buttons === 0) {
        gesture.abort();
        return;
      }
      const [x, y] = [event.clientX - start.clientX, event.clientY - start.clientY];
      if (Math.hypot(x, y) < DRAG_THRESHOLD) return;
      // Capturing also takes the closing click away from the box where the drag began.
      this.canvas.setPointerCapture(event.pointerId);
      this.canvas.scrollTo(scrollLeft - x, scrollTop - y);
    };
    const end = () => {
      gesture.abort();
    };
    this.canvas.addEventListener("pointermove", move, { signal: gesture.signal });
    this.canvas.addEventListener("pointerup", end, { signal: gesture.signal });
  }
}
