"""Mouse and key events sent to a real napari window, as a user's hands would."""

import numpy as np
from qtpy.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qtpy.QtGui import QInputDevice, QKeySequence, QPointingDevice, QTabletEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QAbstractButton, QApplication, QMessageBox, QOpenGLWidget

from napari_stroke.gui.controls import Button, reveal
from napari_stroke.gui.plugin.launch import show_widget
from tests import synthetic

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier

# The strokes on `page_image`: a T, a stroke with a gap, and an arch.
BAR = [(50, 40), (50, 90), (50, 140)]
STEM = [(52, 90), (130, 90)]
BROKEN = [(165, 160), (165, 220), (165, 280)]
ARCH = synthetic.arc((95, 230), 50, 180, 360)


def page_image():
    paths = [BAR, STEM, BROKEN, ARCH]
    image = synthetic.draw((200, 300), paths, 5, noise=3, blur=0.7, gaps=[(165, 220, 20)])
    return image.clip(0, 255).astype(np.uint8)


def button_for(action, panel):
    return next(button for button in panel.findChildren(Button) if button.action is action)


def answer_next_question(answer):
    """Press this button of the next message box. The list that is returned gets the box's text."""
    asked = []

    def look():
        box = QApplication.activeModalWidget()
        if not isinstance(box, QMessageBox):
            QTimer.singleShot(10, look)
            return
        asked.append(box.text())
        next(button for button in box.buttons() if button.text().replace("&", "") == answer).click()

    QTimer.singleShot(0, look)
    return asked


class Hands:
    """Opens the widget and works it. Positions are (row, column) on the current scan."""

    def __init__(self, viewer):
        self.viewer = viewer
        self.workspace = show_widget(viewer)
        self.dock = self.workspace.widget.dock
        self.window = self.dock.window()
        self.canvas = self.window.findChild(QOpenGLWidget)
        self.window.activateWindow()
        QApplication.processEvents()

    @property
    def editor(self):
        return self.workspace.current

    @property
    def session(self):
        return self.editor.session

    @property
    def document(self):
        return self.session.document

    @property
    def controls(self):
        return self.dock.controls[self.editor]

    @property
    def hint(self):
        return self.dock.hint.text()

    @property
    def message(self):
        return self.dock.message.text()

    def layer(self, name):
        return next(view.layer for view in self.editor.overlays.views if view.name == name)

    def wait_until(self, condition):
        for _ in range(60_000):
            QApplication.processEvents()
            if condition():
                return
            QApplication.instance().thread().msleep(2)
        raise TimeoutError

    def settle(self):
        self.wait_until(lambda: all(editor.session.jobs.idle for editor in self.workspace.editors))

    def start(self, image=None, **options):
        """Add an image, by default `page_image`, and press Start."""
        layer = self.viewer.add_image(page_image() if image is None else image, **options)
        self.push("Start")
        return layer

    def draw(self, *strokes):
        """Click a character."""
        for stroke in strokes:
            self.click(*stroke)
            self.press("W")
        self.press("Q")

    def on_canvas(self, position):
        camera = self.viewer.scene.camera
        offset = (self.session.camera.to_world(position) - camera.center[-2:]) * camera.zoom
        y, x = offset + np.array([self.canvas.height(), self.canvas.width()]) / 2
        return QPoint(round(x), round(y))

    def click(self, *positions, modifiers=PLAIN, button=LEFT):
        for position in positions:
            QTest.mouseClick(self.canvas, button, modifiers, self.on_canvas(position))
        self.settle()

    def drag(self, *path, on_the_way=lambda: None, button=LEFT):
        points = [self.on_canvas(position) for position in path]
        QTest.mousePress(self.canvas, button, PLAIN, points[0])
        for point in points[1:]:
            QTest.mouseMove(self.canvas, point)
            QTest.qWait(15)  # vispy and napari each drop moves that come faster than this
            on_the_way()
        QTest.mouseRelease(self.canvas, button, PLAIN, points[-1])
        self.settle()

    def write(self, *path, end="Pen"):
        """The same as `drag` with a stylus, whose other `end` is "Eraser"."""
        kinds, none = QEvent.Type, Qt.MouseButton.NoButton
        tip, able = QPointingDevice.PointerType[end], QInputDevice.Capability.Position
        stylus = QPointingDevice("stylus", 1, QInputDevice.DeviceType.Stylus, tip, able, 1, 3)
        steps = [
            (kinds.TabletPress, path[0], LEFT, LEFT),
            *((kinds.TabletMove, position, none, LEFT) for position in path[1:]),
            (kinds.TabletRelease, path[-1], LEFT, none),
        ]
        for kind, position, *buttons in steps:
            point = QPointF(self.on_canvas(position))
            places, pressure_and_tilt = (
                (point, self.canvas.mapToGlobal(point)),
                (0.5, 0, 0, 0, 0, 0),
            )
            event = QTabletEvent(kind, stylus, *places, *pressure_and_tilt, PLAIN, *buttons)
            QApplication.sendEvent(self.canvas, event)
            QTest.qWait(15)
        self.settle()

    def press(self, *keys):
        for key in keys:
            sequence = QKeySequence(key)[0]
            target = QApplication.focusWidget() or self.canvas
            QTest.keyClick(target, sequence.key(), sequence.keyboardModifiers())
        self.settle()

    def button(self, text):
        """The button whose text begins so, among the current controls or else in the widget."""
        holders = [self.controls, self.dock] if self.editor else [self.dock]
        buttons = (b for holder in holders for b in holder.findChildren(QAbstractButton))
        return next(button for button in buttons if button.text().startswith(text))

    def push(self, text, *, settle=True):
        button = self.button(text)
        reveal(button)
        QApplication.processEvents()
        assert button.isVisible(), text
        QTest.mouseClick(button, LEFT, PLAIN, QPoint(8, button.height() // 2))
        if settle:
            self.settle()
